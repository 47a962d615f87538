-- Both sides of each limit on registers, locals and upvalues.
local function list(pattern, count, separator)
  local items = {}
  for i = 1, count do items[i] = pattern:gsub("@", i) end
  return table.concat(items, separator or ",")
end

local function check(label, source)
  local f, message = load(source, "=limits")
  print(label, f and "compiles" or message)
end

for count = 195, 201 do
  local names = list("v@", count)
  check("locals " .. count, "local " .. names)
  check("constants", list("local v@ <const> = @", count, " "))
  check("parameters", "\nfunction t:f(" .. names .. ") end")
  check("numeric for", "local " .. names .. " for i = 1, 2 do end")
  check("generic for", "for " .. names .. " in f do end")
end

-- The most arguments that can come before an expression tell how many registers it needs.
local function room(expression, padding)
  for count = 254, 195, -1 do
    local source = "local u return function(a, ...) " .. padding .. " a(" .. ("a,"):rep(count) .. expression .. ") end"
    if load(source) then return count end
  end
end
local late = "a = {" .. list("'k@'", 256) .. "};"
for _, expression in ipairs {
  "a", "...", "g", "u.x", "u[1]", "g.x", "g[255]", "g[256]", "g." .. ("n"):rep(41), "g:m()", "g:" .. ("n"):rep(41) .. "()",
  "g + 127", "g + 1000", "g - 128", "2.5 * g", "1 - g", "g & 1.0", "g << 128", "128 << g", "g >> 129",
  "g < 128", "g < 129", "g > 2.0", "g > 2.5", "g == nil", "'s' == g", "g == 1e3", "g .. g .. g", "g and g",
  "{1, 2, 3}", "{x = 1}", "{[1.5] = 2.5}", "function() end",
} do
  print(expression, room(expression, ""), room(expression, late))
end
print("batch", room("{" .. list("@", 120) .. "}", ""))
check("returns", "return " .. list("@", 254))
check("returns", "return " .. list("@", 255))

for inner = 55, 56 do
  local source = "local " .. list("a@ ", 200) .. "=" .. list("@", 200) .. "\nreturn function() local "
    .. list("b@", inner) .. "=" .. list("@", inner) .. "\nreturn function() return "
    .. list("a@", 200, "+") .. "+" .. list("b@", inner, "+") .. " end end"
  local f, message = load(source, "=limits")
  print("upvalues", f and f()()() or message)
end
