function settings = withSettings(settings, list)
%WITHSETTINGS Lay pairs of dotted keys and values over a struct of settings.
for setting = testbed.internal.pairs(list)
    names = strsplit(char(setting{1}), '.');
    settings = setfield(settings, names{:}, setting{2});
end
end
