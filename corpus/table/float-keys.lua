-- One instruction meets floats and other keys in turn.
local keys = {1.0, 2, 3.0, 0.0, -0.0, -7.0, 2.5, 2^51, 2^51 + 1, 2^53, -2^63, 2^63, 1 / 0, "1", true, 1.0}
for _, meta in ipairs{{}, {__index = function(_, key) return math.type(key) end, __newindex = function(_, key) print("new", key) end}} do
  local t, copy = {10, 20, 30}, {}
  t[0], t[-7] = "zero", "negative"
  setmetatable(t, meta)
  for round = 1, 2 do
    for i, key in ipairs(keys) do
      local before = t[key]
      t[key] = round * 100 + i
      print(key, before, t[key], rawget(t, math.tointeger(tonumber(key) or 0.5) or key))
    end
  end
  for _, key in ipairs{1.0, 0 / 0} do print(t[key], pcall(function() copy[1.0] = 1 copy[key] = 1 end)) end
end
