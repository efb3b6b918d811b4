/** The part of the bridge that is best written in Lua. It runs before any script, and returns the helpers. */

// biome-ignore format: a table
export const HELPER_NAMES = [
  'keep', 'table', 'copy', 'next', 'rawget', 'rawset', 'unpack', 'tostring', 'setmetatable', 'getGlobal', 'setGlobal',
  'library', 'arity', 'raise', 'class', 'load', 'run',
] as const;

export type HelperName = (typeof HELPER_NAMES)[number];

export const PRELUDE = String.raw`-- prelude
local _G, error, pairs, select, tostring, type = _G, error, pairs, select, tostring, type
local getinfo, sub, loadfile, open = debug.getinfo, string.sub, loadfile, io.open
local helpers = {
  next = next, rawget = rawget, rawset = rawset, unpack = table.unpack, tostring = tostring,
  setmetatable = debug.setmetatable,
}
local own, kept, folders = getinfo(1, 'S').source, {}, {}
debug.getregistry().dorsal = { helpers, kept }
io.stdout:setvbuf('no')

function helpers.keep(value) kept[value] = true end
function helpers.table() return {} end
function helpers.copy(string) return sub(string, 1) end
function helpers.getGlobal(name) return _G[name] end
function helpers.setGlobal(name, value) _G[name] = value end
function helpers.library(name, value) _G[name], package.loaded[name] = value, value end

function helpers.arity(callee)
  local info = getinfo(callee, 'u')
  return info.isvararg and math.huge or info.nparams
end

-- Blames the nearest line of a script.
local function raise(message, argument)
  local callee = getinfo(2, 'n')
  if argument then
    if callee.namewhat == 'method' then argument = argument - 1 end
    message = ("bad argument #%d to '%s' (%s)"):format(argument, callee.name or '?', message)
  end
  for level = 2, math.huge do
    local info = getinfo(level, 'S')
    if not info then error(message, 0) end
    if info.what ~= 'C' and info.source ~= own then error(message, level) end
  end
end
helpers.raise = raise

function helpers.class(name, meta, statics, construct, methods, getters, setters)
  local function missing(_, key)
    raise(("No such '%s' method/field for object type '%s'"):format(tostring(key), name))
  end
  local index, newindex = meta.__index or missing, meta.__newindex or missing
  function meta.__index(object, key)
    local method = methods[key]
    if method then return method end
    return (getters[key] or index)(object, key)
  end
  function meta.__newindex(object, key, value)
    local setter = setters[key]
    if setter then setter(object, value) else newindex(object, key, value) end
  end
  meta.__typeof, statics.__typeof = name, name
  for key, method in pairs(methods) do statics[key] = statics[key] or method end
  _G[name] = setmetatable(statics, { __call = construct })
  return meta
end

function typeof(value)
  local meta = getmetatable(value)
  return type(meta) == 'table' and meta.__typeof or type(value)
end

-- A script's globals are its own, and its folder is searched for what it loads.
function helpers.load(path, folder, separator)
  local globals = { __FILE__ = path, __DIR__ = folder, __DIR_SEPARATOR__ = separator }
  local chunk, problem = loadfile(path, 'bt', setmetatable(globals, { __index = _G }))
  if not chunk then return problem end
  folder = (folder == '' and '.' or folder) .. separator
  table.insert(folders, 1, folder)
  package.path = folder .. '?.lua;' .. package.path
  return chunk
end

function helpers.run(chunk, arguments)
  local ok, problem = xpcall(chunk, debug.traceback, table.unpack(arguments))
  if not ok then return (tostring(problem):gsub("\n\t%[C%]: in function 'xpcall'\n[^\n]*$", '')) end
end

local function exists(path)
  local file = open(path)
  return file ~= nil and file:close()
end
file_exists = exists

local function locate(path)
  if path == nil or exists(path) then return path end
  for _, folder in ipairs(folders) do
    if exists(folder .. path) then return folder .. path end
  end
  return exists(USER_DIR .. path) and USER_DIR .. path or path
end

function _G.loadfile(path, ...) return loadfile(locate(path), ...) end

function dofile(path)
  local chunk, problem = loadfile(locate(path))
  if not chunk then raise(problem) end
  return chunk()
end

-- Scripts expect POSIX's error numbers, and an exit status rather than a wait status.
local posix = { [2] = 13, [20] = 17, [28] = 22, [31] = 21, [44] = 2, [51] = 28, [54] = 20, [55] = 39, [63] = 1, [69] = 30 }
for name, library in pairs({ open = io, remove = os, rename = os }) do
  local original = library[name]
  library[name] = function(...)
    local result, problem, number = original(...)
    if result then return result end
    return nil, problem, posix[number] or number
  end
end

local system = os.execute
local function execute(command)
  if command == nil then return true end
  local ok, _, status = system(command)
  if status % 256 ~= 0 then return nil, 'signal', status end
  return ok, 'exit', status / 256
end
os.execute = execute

-- The C library has no pipes here, so a command runs to its end with a temporary file for one.
local remove, tmpname, methods = os.remove, os.tmpname, getmetatable(io.stdout)
local close, commands = methods.close, setmetatable({}, { __mode = 'k' })

local function runWith(command, redirection, path)
  return execute(('(%s\n) %s "%s"'):format(command, redirection, path))
end

function io.popen(command, mode)
  local path = tmpname()
  if mode == 'w' then
    local file = open(path, 'w')
    commands[file] = function()
      local ok, how, status = runWith(command, '<', path)
      remove(path)
      return ok, how, status
    end
    return file
  end
  local ok, how, status = runWith(command, '>', path)
  local file = open(path)
  remove(path)
  commands[file] = function() return ok, how, status end
  return file
end

function methods.close(file)
  if not commands[file] then return close(file) end
  close(file)
  return commands[file]()
end

unpack, loadstring = table.unpack, load

return ${HELPER_NAMES.map((name) => `helpers.${name}`).join(', ')}
`;
