function cancel(service, path)
%CANCEL Stop a job, unless it has ended.
try
    testbed.internal.request(service, [path '/cancel'], '{}');
catch
    % It has ended, or the service has.
end
end
