function values = options(values, pairs)
%OPTIONS Lay pairs of names and values over a struct of defaults.
for i = 1:2:numel(pairs)
    if i == numel(pairs) || ~isfield(values, char(pairs{i}))
        error('testbed:badInput', 'Argument %d is no option with a value. Give pairs, with the names %s.', i + 1, strjoin(fieldnames(values).', ', '));
    end
    values.(char(pairs{i})) = pairs{i + 1};
end
end
