-- Runs many scripts in one process, in any dialect from 5.1 on. The harness appends the calls.
-- After each script it prints a line that starts with MARK, then undoes the script's changes to
-- the globals, the libraries, the default files and the metatables of basic types.
local MARK = "@@luadiff@@"
local next, pcall, print, rawset, type = next, pcall, print, rawset, type
local getmetatable, setmetatable = getmetatable, setmetatable
local compile, collect = loadstring or load, collectgarbage
local force_metatable = debug and debug.setmetatable
local remove_hook = debug and debug.sethook

local stdout = io and io.stdout
local flush = stdout and stdout.flush
local stdin, set_input, set_output = io and io.stdin, io and io.input, io and io.output
local basic_values = {false, 0, print}

local saved, metatables = {}, {}
local function save(t)
  local copy = {}
  for key, value in next, t do copy[key] = value end
  saved[t], metatables[t] = copy, getmetatable(t)
end
for _, value in next, _G do
  if type(value) == "table" then save(value) end
end
for _, value in next, package or {} do
  if type(value) == "table" then save(value) end
end
local string_metatable = getmetatable("")
if string_metatable then save(string_metatable) end
local file_metatable = stdout and getmetatable(stdout)
if type(file_metatable) == "table" and type(file_metatable.__index) == "table" then save(file_metatable.__index) end

local function restore()
  if stdin and set_input then pcall(set_input, stdin) end
  if stdout and set_output then pcall(set_output, stdout) end
  if force_metatable then
    if getmetatable(nil) then pcall(force_metatable, nil, nil) end
    for _, value in next, basic_values do
      if getmetatable(value) then pcall(force_metatable, value, nil) end
    end
  end
  for t, copy in next, saved do
    if getmetatable(t) ~= metatables[t] then pcall(force_metatable or setmetatable, t, metatables[t]) end
    for key in next, t do
      if copy[key] == nil then t[key] = nil end
    end
    for key, value in next, copy do
      if t[key] ~= value then rawset(t, key, value) end
    end
  end
end

local function run(source, leaves_nothing)
  local chunk, message = compile(source, "@script.lua")
  local ok = false
  if chunk then ok, message = pcall(chunk) end
  if remove_hook then pcall(remove_hook) end
  restore()
  if collect and not leaves_nothing then pcall(collect, "restart") pcall(collect) end
  if ok then
    print(MARK .. "returned")
  elseif type(message) == "string" then
    print(MARK .. "failed " .. message)
  else
    print(MARK .. "unknown")
  end
  print(MARK .. "end")
  if flush then pcall(flush, stdout) end
end
