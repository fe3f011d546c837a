function bench = connect(url, varargin)
%CONNECT Use the bench of a running `testbed serve`.
%   BENCH = testbed.connect(URL, NAME, VALUE, ...) takes these options:
%     'token'       the service's token; by default that of the variable TESTBED_TOKEN
%     'experiment'  the name of one of the service's experiments
%     'set'         further settings, as in {'snrDb', 10, 'optimize.goal', 'rate'}
if nargin < 1
    url = 'http://127.0.0.1:5080';
end
options = testbed.internal.options(struct('token', getenv('TESTBED_TOKEN'), 'experiment', '', 'set', {{}}), varargin);
service = struct('url', regexprep(char(url), '/+$', ''), 'token', char(options.token));

health = testbed.internal.request(service, '/health');
if ~isfield(health, 'version')
    health.version = 'older';
end
testbed.internal.requireVersion(health.version, ['The service at ' service.url]);

bench = testbed.Bench(service, char(options.experiment), testbed.internal.withSettings(struct(), options.set));
end
