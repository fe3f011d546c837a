function check_package(url)
%CHECK_PACKAGE Use every part of the package against the service at URL, whose run folder is ./runs.
bench = testbed.connect(url, 'set', {'elements', 16, 'surface.bits', 2, 'snrDb', []});
states = randi([0 3], 400, bench.elements);
many = bench.read(states);
one = bench.read(states(7, :).');
fails(@() bench.read(zeros(1, 15)), 'has 16 elements');
fails(@() bench.read(4 * ones(1, 16)), 'count from 0');
fails(@() bench.run('snrDd', 3), 'snrDb');
stored = testbed.load(fullfile('runs', bench.release()));
assert(isequal(stored.states, [states; states(7, :)]));

% The order of the indices, judged by the simulator's truth.
result = bench.run();
truth = result.truth.cascaded;
channels = reshape(1i .^ states * reshape(permute(truth, [2 1 3]), 16, []), 400, 1, 5, 2);
assert(max(abs(many.response(:) - channels(:))) < 1e-9);
assert(abs(one.powerDb - many.powerDb(7)) < 1e-9);

estimate = testbed.decode(result.capture, 'model', 'ris', 'constellation', '16psk');
assert(estimate.trusted && max(abs(estimate.cascaded(:) - truth(:))) < 1e-6);
fails(@() testbed.decode(struct('Y', 1), 'model', 'ris'), 'S');
fails(@() testbed.connect(url, 'token', 'wrong'), 'needs its token');
fails(@() testbed.internal.requireVersion('7.1.0', 'The tool'), 'testbed init');
setenv('TESTBED', '/no/tool');
fails(@() testbed.decode(result.capture), 'setenv');
end

function fails(work, words)
message = 'no error';
try
    work();
catch problem
    message = problem.message;
end
assert(~isempty(strfind(message, words)), message);
end
