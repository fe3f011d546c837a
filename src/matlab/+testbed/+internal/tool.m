function answer = tool(varargin)
%TOOL Run a command of the testbed program, and return what it prints. An error in it is raised.
persistent checked
program = {getenv('TESTBED')};
if isempty(program{1})
    program = {'testbed'};
elseif ~isempty(regexp(program{1}, '\.dll$', 'once'))
    program = [{'dotnet'}, program];
end
if ~isequal(checked, program)
    [status, text] = call([program, {'--version'}]);
    if status ~= 0
        error('testbed:toolNotFound', ['The program ''%s'' cannot be started. Install it as its README shows, ' ...
            'or give its path with setenv(''TESTBED'', ...).'], program{end});
    end
    testbed.internal.requireVersion(strtrim(text), ['The tool ' program{end}]);
    checked = program;
end

[status, text] = call([program, varargin, {'--json'}]);
if isempty(strtrim(text))
    error('testbed:tool', 'The tool ended with exit code %d and no result. Try it by hand: testbed %s', status, strjoin(varargin, ' '));
end
answer = jsondecode(text);
if status ~= 0 && status ~= 4
    kinds = {'testbed:tool', 'testbed:badInput'};
    error(kinds{1 + (status == 2)}, '%s %s', answer.error, answer.cure);
end
end

function [status, text] = call(words)
% MATLAB mixes standard error into the output, and the JSON says all that it does.
if ispc()
    [status, text] = system([sprintf('"%s" ', words{:}) '2>NUL']);
else
    words = strrep(words, '''', '''\''''');
    [status, text] = system([sprintf('''%s'' ', words{:}) '2>/dev/null']);
end
end
