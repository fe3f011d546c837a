function [mine, theirs] = own_search(url)
%OWN_SEARCH The best of some random patterns against `optimize`, on the bench of `testbed serve` at URL.
if nargin < 1
    url = 'http://127.0.0.1:5080';
end
bench = testbed.connect(url, 'experiment', 'one-bit');

tried = randi([0 1], 500, bench.elements);
reading = bench.read(tried);
[~, best] = max(reading.powerDb);

result = bench.optimize();

% Fresh readings of both, since the best of many noisy ones flatters the search.
reading = bench.read([tried(best, :); result.states(:).']);
bench.release();
mine = reading.powerDb(1);
theirs = reading.powerDb(2);
fprintf('own search: %.2f dB\noptimize:   %.2f dB\n', mine, theirs);
end
