classdef Bench < handle
    %BENCH A turn on a shared bench, made by testbed.connect.
    %   It takes the bench at its first use, and keeps it until RELEASE. After an error or Ctrl+C in between two
    %   calls, the service takes the bench back once service.leaseIdleSeconds have passed.

    properties (Dependent)
        elements    % N, the length of a pattern
        stateCount  % how many states an element has
    end

    properties (Access = private)
        service
        experiment
        settings
        lease = ''
        terms = []
        told = {}
    end

    methods
        function bench = Bench(service, experiment, settings)
            bench.service = service;
            bench.experiment = experiment;
            bench.settings = settings;
        end

        function count = get.elements(bench)
            known = bench.described();
            count = known.rows * known.columns;
        end

        function count = get.stateCount(bench)
            known = bench.described();
            count = known.stateCount;
        end

        function reading = read(bench, states)
            %READ A reading under each row of STATES(K,N), whose states count from 0.
            %   The fields are powerDb(K), time(K), response(K,F,M,L) and frequency(F); the last two are empty
            %   for a meter. Drift is taken out of more than one pattern.
            bench.take();
            states = bench.checked(states);
            count = size(states, 1);
            path = sprintf('/api/leases/%s/read?references=%s', bench.lease, mat2str(count > 1));
            % As text in a form, a state takes up to twice the four bytes that the service allows for.
            most = max(1, floor(bench.terms.mostPatterns / 3));
            reading = struct('powerDb', [], 'time', [], 'response', [], 'frequency', bench.terms.frequency);
            for first = 1:most:count
                rows = states(first:min(first + most - 1, count), :);
                lists = sprintf(['[' repmat('%d,', 1, size(rows, 2) - 1) '%d],'], rows.');
                answer = bench.ask(path, ['{"states":[' lists(1:end - 1) ']}']);
                reading.powerDb = [reading.powerDb; answer.powerDb];
                reading.time = [reading.time; answer.time];
                if ~isempty(answer.shape)
                    response = reshape(complex(answer.real, answer.imaginary), flip(answer.shape(:).'));
                    reading.response = cat(1, reading.response, permute(response, [4 3 2 1]));
                end
                bench.told = testbed.internal.warn(answer, bench.told);
            end
        end

        function id = release(bench, leave)
            %RELEASE Give the bench back: safe, or holding the pattern LEAVE. ID names the folder of its readings.
            body = '{}';
            if nargin > 1
                bench.take();
                body = jsonencode(struct('states', {num2cell(bench.checked(leave(:)))}));
            end
            id = bench.lease;
            bench.lease = '';
            if ~isempty(id)
                testbed.internal.request(bench.service, ['/api/leases/' id '/release'], body);
            end
        end

        function result = run(bench, varargin)
            %RUN Do what `testbed run` does. Further settings are pairs, as in run(bench, 'snrDb', 10).
            result = bench.job('runs', bench.body(varargin));
        end

        function result = optimize(bench, varargin)
            %OPTIMIZE Do what `testbed optimize` does. The best pattern stays on, and is the result's states.
            result = bench.job('optimizations', bench.body(varargin));
        end

        function result = calibrate(bench, script, varargin)
            %CALIBRATE Do what `testbed calibrate` does, with the name of a ready script, or a struct.
            result = bench.job('calibrations', ['{"script":' jsonencode(script) ',"experiment":' bench.body(varargin) '}']);
        end

        function delete(bench)
            try
                bench.release();
            catch
                % The service takes an idle bench back by itself.
            end
        end
    end

    methods (Access = private)
        function text = body(bench, more)
            text = jsonencode(testbed.internal.withSettings(bench.settings, more));
        end

        function record = submit(bench, route, body)
            record = testbed.internal.request(bench.service, ['/api/' route '?experiment=' bench.experiment], body);
        end

        function known = described(bench)
            if isempty(bench.terms)
                bench.take();
            end
            known = bench.terms;
        end

        function take(bench)
            if ~isempty(bench.lease)
                return
            end
            queued = bench.submit('leases', bench.body({}));
            while true
                state = testbed.internal.request(bench.service, ['/api/leases/' queued.id]);
                if ~isempty(state.bench)
                    break
                elseif ~any(strcmp(state.status, {'queued', 'running'}))
                    error('testbed:job', 'The lease is %s. %s', state.status, char(state.error));
                end
            end
            bench.lease = queued.id;
            bench.terms = state.bench;
            bench.told = {};
        end

        function answer = ask(bench, path, body)
            try
                answer = testbed.internal.request(bench.service, path, body);
            catch problem
                if strcmp(problem.identifier, 'testbed:leaseLost')
                    bench.lease = '';
                end
                rethrow(problem);
            end
        end

        function states = checked(bench, states)
            count = bench.elements;
            if isvector(states) && numel(states) == count
                states = reshape(states, 1, count);
            end
            if ~(isnumeric(states) || islogical(states)) || ~ismatrix(states) || isempty(states) || size(states, 2) ~= count
                error('testbed:badInput', 'The states are a %s of size %s, but the surface has %d elements. Give one pattern a row, as K-by-%d.', ...
                    class(states), mat2str(size(states)), count, count);
            end
            states = double(states);
            highest = bench.terms.stateCount - 1;
            wrong = find(states ~= real(round(states)) | states < -double(bench.terms.canSwitchOff) | states > highest, 1);
            if ~isempty(wrong)
                error('testbed:badInput', '%s is no state of this surface. Use whole numbers from 0 to %d: states count from 0, also in MATLAB.', ...
                    num2str(states(wrong)), highest);
            end
        end

        function result = job(bench, route, body)
            service = bench.service; %#ok<*PROPLC>
            record = bench.submit(route, body);
            path = ['/api/runs/' record.id];
            % After Ctrl+C this stops the job; one that has ended is left alone.
            stop = onCleanup(@() testbed.internal.cancel(service, path)); %#ok<NASGU>
            bench.release();
            while any(strcmp(record.status, {'queued', 'running'}))
                pause(0.05);
                record = testbed.internal.request(service, path);
            end
            if ~strcmp(record.status, 'done')
                error('testbed:job', 'The %s is %s. %s', record.kind, record.status, char(record.error));
            end
            result = testbed.internal.withArrays(record.result, record.files, @(name, file) testbed.internal.download(service, [path '/files/' name '.mat'], file));
            testbed.internal.warn(result, {});
        end
    end
end
