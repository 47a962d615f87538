-- Replaces all that changes the user's files or starts processes by a stop, in any dialect from 5.1
-- on. The harness fills in the settings, and drops comments and line breaks.
local MARK, HAS_SCRATCH = ...
local print, type, find, gsub, gmatch = print, type, string.find, string.gsub, string.gmatch
-- Spelled with a dot, this would keep every script out of a batch.
local exit, open = os and os["exit"], io and io.open

local function stop(name)
  print(MARK .. name)
  if exit then exit(1) end
  while true do end
end

-- Stops a call of library[name], unless `is_harmless` accepts its arguments.
local function guard(library, name, is_harmless)
  local functions = _G[library]
  local original = functions and functions[name]
  if not original then return end
  functions[name] = function(...)
    if is_harmless and is_harmless(...) then return original(...) end
    stop(library .. "." .. name)
  end
end

local function may_change(file)
  if type(file) ~= "string" and type(file) ~= "number" then return true end
  return HAS_SCRATCH and not find(file, "^/") and not find(file, "..", 1, true)
end

local function exists(path)
  local file = open and open(path)
  return not open or file and file:close()
end

guard("io", "open", function(file, mode)
  return type(mode) ~= "string" or not find(mode, "[wa+]") or may_change(file)
end)
guard("io", "output", may_change)
guard("io", "popen")
guard("os", "execute", function(command) return command == nil end)
guard("os", "remove", may_change)
guard("os", "rename", function(old, new) return may_change(old) and may_change(new) end)
guard("os", "tmpname")

-- Native modules and LuaJIT's ffi can do all of the above.
guard("package", "loadlib", function(file)
  return type(file) ~= "string" or find(file, "/") and not exists(file)
end)
local package = package or {}
local searchers = package.searchers or package.loaders or {}
for position = 3, #searchers do
  local search = searchers[position]
  searchers[position] = function(name)
    for template in gmatch(type(package.cpath) == "string" and package.cpath or "", "[^;]+") do
      local function finds(file) return exists((gsub(template, "%?", function() return file end))) end
      if finds((gsub(name, "%.", "/"))) or finds((gsub(name, "%..*", ""))) then stop("require") end
    end
    return search(name)
  end
end
if package.preload and package.preload.ffi then
  package.preload.ffi = function() stop("require") end
end
