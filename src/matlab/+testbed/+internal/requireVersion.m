function requireVersion(theirs, what)
%REQUIREVERSION Refuse a tool or service whose first two version numbers are not ours.
ours = '0.1.0';
if ~strcmp(regexp(theirs, '^\d+\.\d+', 'match', 'once'), regexp(ours, '^\d+\.\d+', 'match', 'once'))
    error('testbed:wrongVersion', ['%s is of another version (%s) than this package (%s). ' ...
        'Install both from one release; `testbed init` writes the package that belongs to a tool.'], what, theirs, ours);
end
end
