function told = warn(result, told)
%WARN Pass on the warnings and doubts of a result that are not among those already TOLD.
for kind = {'warnings', ''; 'doubts', 'Not to be trusted: '}.'
    if ~isfield(result, kind{1}) || isempty(result.(kind{1}))
        continue
    end
    for text = reshape(result.(kind{1}), 1, [])
        if ~any(strcmp(text{1}, told))
            told{end + 1} = text{1}; %#ok<AGROW>
            warning('testbed:bench', '%s%s', kind{2}, text{1});
        end
    end
end
end
