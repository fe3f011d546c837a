function download(service, path, file)
%DOWNLOAD Save one of a job's files.
% Octave knows no binary content, and leaves any as it came.
kinds = {'binary', 'auto'};
bytes = webread([service.url path], testbed.internal.webOptions(service, kinds{1 + (exist('OCTAVE_VERSION', 'builtin') > 0)}));
handle = fopen(file, 'w');
fwrite(handle, uint8(bytes));
fclose(handle);
end
