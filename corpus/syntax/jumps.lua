-- Every way out of a block closes its variables, innermost first, and nothing else.
local log
local function guard(name)
  return setmetatable({}, { __close = function() log[#log + 1] = name end })
end
local function note(text)
  log[#log + 1] = text
  return text
end

local blocks = {
  "for i = 1, 2 do @ end",
  "for i in next, { 1, 2 }, nil, guard 'iterator' do @ end",
  "local n = 0 while n < 2 do n = n + 1 @ end",
  "local n = 0 repeat n = n + 1 @ until note(n) == 2",
}
local exits = {
  "", "break", "if a then break end", "if not a then break; else note 'else' end", "if a then break; note 'dead' end",
  "goto inner", "goto continue", "goto out", "return", "return note 'call'", "error('raised', 0)",
}
for _, block in ipairs(blocks) do
  for _, exit in ipairs(exits) do
    local body = "do local a <close> = guard 'a' do local b <close> = guard 'b' do " .. exit
      .. " end note 'fell' ::inner:: end note 'between' end ::continue:: note 'round'"
    local source = "local guard, note = ... do local outer <close> = guard 'outer' "
      .. block:gsub("@", body) .. " note 'after' end ::out:: note 'end'"
    log = {}
    print(exit, pcall(assert(load(source)), guard, note))
    print(table.concat(log, " "))
  end
end

-- A label's name can be used again once it is out of sight, and a jump finds the visible one.
log = {}
for i = 1, 3 do
  do
    if i == 1 then goto same end
    note "inner"
    ::same::
  end
  if i == 2 then goto same end
  local late = note(i)
  ::same:: ; ::other::
end
print(table.concat(log, " "))

-- A call in tail position reuses the frame, unless something is left to close.
local function is_tail() return debug.getinfo(1, "t").istailcall end
print((function() return is_tail() end)(), (function() return (is_tail()) end)())
print((function() local c <close> = nil do return is_tail() end end)())
print((function() for _ in next, { 1 } do return is_tail() end end)())
print((function() do local c <close> = nil end return is_tail() end)())
