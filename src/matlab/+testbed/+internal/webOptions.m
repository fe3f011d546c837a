function options = webOptions(service, contentType)
%WEBOPTIONS The token goes in the one header that Octave 7 can send.
options = weboptions('ContentType', contentType, 'Timeout', 2000);
if ~isempty(service.token)
    options.HeaderFields = {'Authorization', ['Bearer ' service.token]};
end
end
