function result = withArrays(result, files, fetch)
%WITHARRAYS Add a job's arrays to its result. FETCH(NAME, FILE) writes NAME.npz as the MATLAB file FILE.
% These use the estimate's names for other things, so each gets a struct of its own.
apart = struct('blocks', 'capture', 'truth', 'truth', 'checks', 'checks', 'sent', 'sent');
for file = reshape(files, 1, [])
    name = regexp(file{1}, '^([\w-]+)\.npz$', 'tokens', 'once');
    if isempty(name)
        continue
    end
    copy = [tempname() '.mat'];
    fetch(name{1}, copy);
    arrays = load(copy);
    delete(copy);
    if isfield(apart, name{1})
        result.(apart.(name{1})) = arrays;
        continue
    end
    for field = fieldnames(arrays).'
        if ~isfield(result, field{1})
            result.(field{1}) = arrays.(field{1});
        end
    end
end
end
