function estimate = queue_run(url)
%QUEUE_RUN Queue a run on `testbed serve`, wait for it, and load its estimate.
arguments
    url (1, :) char = 'http://127.0.0.1:5080'
end
options = weboptions('MediaType', 'application/json', 'ContentType', 'json', 'Timeout', 60);
if ~isempty(getenv('TESTBED_TOKEN'))
    options.HeaderFields = {'Authorization', ['Bearer ' getenv('TESTBED_TOKEN')]};
end

job = webwrite([url '/api/runs'], struct('name', 'from MATLAB', 'model', 'ris', 'snrDb', 15, 'seed', 7), options);
while any(strcmp(job.status, {'queued', 'running'}))
    pause(0.2);
    job = webread([url '/api/runs/' job.id], options);
end
assert(strcmp(job.status, 'done'), 'The run is %s. %s', job.status, char(job.error));
if ~job.trusted
    warning('%s', strjoin(job.result.doubts', ' '));
end

% The service converts any .npz of a run when it is asked for as .mat.
estimate = load(websave([tempname '.mat'], [url '/api/runs/' job.id '/files/estimate.mat'], options));
end
