-- Runs a script with everything that changes files or starts processes replaced by a stop, in any
-- dialect from 5.1 on. The harness appends the call.
local MARK = "@@luadiff-blocked@@"
local print, type = print, type
local compile, exit = loadstring or load, os and os.exit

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

local function names_no_file(file) return type(file) ~= "string" and type(file) ~= "number" end
local find = string.find
guard("io", "open", function(_, mode) return type(mode) ~= "string" or not find(mode, "[wa+]") end)
guard("io", "output", names_no_file)
guard("io", "popen")
guard("os", "execute", function(command) return command == nil end)
guard("os", "remove")
guard("os", "rename")
guard("os", "tmpname")
guard("package", "loadlib")

-- Native modules and LuaJIT's ffi can do all of the above.
if package then
  local searchers = package.searchers or package.loaders or {}
  local search_path = package.searchpath
  for position = 3, #searchers do
    local search = searchers[position]
    searchers[position] = function(name)
      if not search_path or search_path((name:gsub("%..*", "")), package.cpath)
        or search_path(name, package.cpath) then
        stop("require")
      end
      return search(name)
    end
  end
  if package.preload and package.preload.ffi then
    package.preload.ffi = function() stop("require") end
  end
end

local function run(source)
  local chunk = compile(source, "@script.lua")
  if chunk then chunk() end
end
