function columns = pairs(list)
%PAIRS Dotted keys and their values, one pair a column. An empty value becomes NaN, which JSON writes as null.
if ~iscell(list) || mod(numel(list), 2) ~= 0
    error('testbed:badInput', 'The settings are not in pairs. Write, for instance, ''snrDb'', 10, ''optimize.goal'', ''rate''.');
end
columns = reshape(list, 2, []);
columns(cellfun(@(value) isnumeric(value) && isempty(value), columns)) = {NaN};
if isempty(columns)
    columns = {};
end
end
