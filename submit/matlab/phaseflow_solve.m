function [x, info] = phaseflow_solve(A, b, varargin)
%PHASEFLOW_SOLVE Recover x from b = abs(A * x).
%   [X, INFO] = PHASEFLOW_SOLVE(A, B, 'name', value, ...) runs phaseflow's solve. A and B are arrays or paths, and
%   B may have several columns. Each name is a flag, with _ or -; true sets a switch, and a struct repeats its flag.
%   'phases', 'masks' or 'quadratic' with true says what A is, and 'intensities' with true that B is squared.
%   Stacks have their last axis as the count, unless 'stack_axis' is 'first'.
%
%   INFO has the fields of result.json, such as status and explanation, with the other parts in INFO.fitted.
%   Bad input is the error phaseflow:input. If the answer cannot be trusted and INFO is not asked for, it warns.

if nargin < 2 || mod(numel(varargin), 2) || ~all(cellfun(@is_text, varargin(1:2:end)))
    error('phaseflow:input', 'give A and b, and then pairs of a name and a value');
end
scratch = tempname();
mkdir(scratch);
cleanup = onCleanup(@() remove(scratch));
out = fullfile(scratch, 'out');
roles = {'matrix', 'amplitudes'};
words = {};
for k = 1:2:numel(varargin)
    name = strrep(char(varargin{k}), '_', '-');
    value = varargin{k + 1};
    if isequal(value, true) && any(strcmp(name, {'phases', 'masks', 'quadratic', 'intensities'}))
        roles{1 + strcmp(name, 'intensities')} = name;
    elseif strcmp(name, 'out') && is_text(value)
        out = char(value);
    else
        words = [words, flag(name, value, scratch)]; %#ok<AGROW>
    end
end
if strcmp(roles{1}, 'quadratic')
    roles{2} = 'values';
end
stacks = ~is_text(A) && (strcmp(roles{1}, 'masks') || ndims(A) > 2) || ~is_text(b) && ndims(b) > 2;
if stacks && ~any(strncmp(words, '--stack-axis=', 13))
    words{end + 1} = '--stack-axis=last';
end
words = [{launcher(), 'solve', ['--out=' out]}, flag(roles{1}, A, scratch), flag(roles{2}, b, scratch), words];

% MATLAB has no way around a shell, so each word is quoted whole.
quoted = strcat('''', strrep(words, '''', '''\'''''), '''');
[code, printed] = system(['exec ' strjoin(quoted, ' ') ' 2>&1 </dev/null']);
printed = strrep(printed, [scratch filesep], '');
if code ~= 0 && code ~= 3
    kinds = {'phaseflow:failed', 'phaseflow:input'};
    error(kinds{1 + (code == 2)}, '%s', strtrim(regexprep(printed, '^(.*\n)?(error|failed): ', '')));
end

info = jsondecode(fileread(fullfile(out, 'result.json')));
x = read_npy(fullfile(out, 'x.npy'));
for part = fieldnames(info.fitted)'
    if ischar(info.fitted.(part{1}))
        info.fitted.(part{1}) = read_npy(fullfile(out, info.fitted.(part{1})));
    end
end
info.report = fileread(fullfile(out, 'report.html'));
if code == 3 && nargout < 2
    warning('phaseflow:verdict', '%s: %s', info.status, info.explanation);
end
end

function path = launcher()
home = getenv('PHASEFLOW_HOME');
if isempty(home)
    home = fileparts(fileparts(fileparts(mfilename('fullpath'))));
end
path = fullfile(home, 'submit', 'phaseflow');
if ~exist(path, 'file')
    error('phaseflow:failed', 'the launcher is missing; set PHASEFLOW_HOME to the folder that has submit/phaseflow');
end
end

function answer = is_text(value)
answer = ischar(value) || isa(value, 'string');
end

function words = flag(name, value, scratch)
arrays = {'matrix', 'phases', 'masks', 'quadratic', 'amplitudes', 'intensities', 'values', ...
          'start', 'truth', 'dark', 'bad-pixels', 'support'};
if isstruct(value)
    words = cellfun(@(key) ['--' name '=' strrep(key, '_', '-') '=' joined(value.(key))], fieldnames(value)', ...
                    'UniformOutput', false);
elseif any(strcmp(name, arrays)) && (isnumeric(value) || islogical(value))
    file = fullfile(scratch, [name '.mat']);
    % Version 6 is the quickest, but holds under 2 GB.
    if numel(value) < 2^27 || issparse(value) || exist('OCTAVE_VERSION', 'builtin')
        save('-v6', file, 'value');
    else
        save('-v7.3', file, 'value');
    end
    words = {['--' name '=' file]};
elseif islogical(value) && isscalar(value)
    words = repmat({['--' name]}, 1, double(value));
else
    words = {['--' name '=' joined(value)]};
end
end

function text = joined(value)
if is_text(value)
    text = char(value);
elseif iscell(value)
    text = strjoin(cellfun(@joined, value(:)', 'UniformOutput', false), ',');
elseif isnumeric(value)
    text = regexprep(sprintf('%.17g,', value), ',$', '');
else
    error('phaseflow:input', 'a value must be text, numbers, true or false, or a struct; not a %s', class(value));
end
end

function array = read_npy(path)
% Of the doubles that phaseflow writes.
file = fopen(path, 'r', 'ieee-le');
fseek(file, 8, 'bof');
header = fread(file, [1, fread(file, 1, 'uint16')], '*char');
array = fread(file, Inf, 'double');
fclose(file);
if ~isempty(strfind(header, 'c16'))
    array = complex(array(1:2:end), array(2:2:end));
end
shape = str2double(regexp(regexprep(header, '^.*\(', ''), '\d+', 'match'));
if numel(shape) > 1 && isempty(strfind(header, 'True'))
    array = permute(reshape(array, fliplr(shape)), numel(shape):-1:1);
elseif numel(shape) > 1
    array = reshape(array, shape);
end
end

function remove(folder)
if exist('OCTAVE_VERSION', 'builtin')
    confirm_recursive_rmdir(false, 'local');
end
rmdir(folder, 's');
end
