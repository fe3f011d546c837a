% Testbed from MATLAB and Octave.
%
%   testbed.connect  - Use the bench of a running `testbed serve`: read, run, optimize, calibrate.
%   testbed.decode   - Run a receiver on a struct of arrays, a block file or a run's folder.
%   testbed.load     - The result and the arrays in a job's folder.
