function estimate = decode(blocks, varargin)
%DECODE Run a receiver on a struct of arrays, a block file or a run's folder.
%   ESTIMATE = testbed.decode(struct('Y', Y, 'S', S, 'W', W), 'model', 'ris', 'constellation', '16psk')
%   Options are any settings, such as 'receiver', 'staticPath' or 'multipath.paths'.
%   The tool is that of the variable TESTBED, or else on the path.
input = [tempname() '.mat'];
output = [tempname() '.mat'];
tidy = onCleanup(@() testbed.internal.remove(input, output)); %#ok<NASGU>
if isstruct(blocks)
    save('-v7', input, '-struct', 'blocks');
    blocks = input;
elseif ~ischar(blocks) && ~isstring(blocks)
    error('testbed:badInput', 'decode got a %s. Name the arrays, as in struct(''Y'', Y, ''S'', S, ''W'', W).', class(blocks));
end
options = {};
for setting = testbed.internal.pairs(varargin)
    value = setting{2};
    if ~ischar(value) && ~isstring(value)
        value = jsonencode(value);
    end
    options = [options, {'--set', [char(setting{1}) '=' char(value)]}]; %#ok<AGROW>
end
figures = testbed.internal.tool('decode', char(blocks), '--out', output, options{:});
estimate = testbed.internal.withArrays(figures, {'estimate.npz'}, @(name, file) movefile(output, file));
testbed.internal.warn(estimate, {});
end
