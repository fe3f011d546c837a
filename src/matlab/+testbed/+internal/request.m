function answer = request(service, path, body)
%REQUEST Send a GET, or with a BODY of JSON a POST, and return the answer. A problem is an error.
options = testbed.internal.webOptions(service, 'text');
% webread and webwrite drop the body of any failure.
joints = '?&';
url = [service.url path joints(1 + any(path == '?')) 'errors=in-body'];
try
    if nargin < 3
        text = webread(url, options);
    else
        text = webwrite(url, 'json', body, options);
    end
catch problem
    error('testbed:unreachable', ['The service at %s does not answer: %s\n' ...
        'Check that `testbed serve` of this release runs there.'], service.url, problem.message);
end
answer = jsondecode(text);
if isstruct(answer) && isfield(answer, 'status') && isnumeric(answer.status)
    kinds = {400, 'badInput'; 401, 'token'; 409, 'leaseLost'; 503, 'deviceFault'; answer.status, 'service'};
    detail = sprintf('The service answered with status %d.', answer.status);
    if answer.status == 401
        detail = 'The service needs its token. Give ''token'' to testbed.connect, or set the variable TESTBED_TOKEN.';
    elseif isfield(answer, 'detail')
        detail = answer.detail;
    end
    error(['testbed:' kinds{find([kinds{:, 1}] == answer.status, 1), 2}], '%s', detail);
end
end
