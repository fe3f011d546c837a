function remove(varargin)
%REMOVE Delete those of some files that exist.
for file = varargin
    if exist(file{1}, 'file')
        delete(file{1});
    end
end
end
