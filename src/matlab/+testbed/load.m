function result = load(folder)
%LOAD The result in a job's folder, as a struct: the keys of result.json, and the arrays by name.
%   The truth of a simulated run is in RESULT.truth, and its capture in RESULT.capture.
folder = char(folder);
record = fullfile(folder, 'result.json');
if ~exist(record, 'file')
    error('testbed:badInput', '%s holds no result: it has no result.json. Give the folder of a finished job; `testbed runs` lists them.', folder);
end
files = dir(folder);
result = testbed.internal.withArrays(jsondecode(fileread(record)), {files.name}, ...
    @(name, file) testbed.internal.tool('convert', fullfile(folder, [name '.npz']), file));
end
