-- lower, upper, reverse and rep.
local function try(...) print(pcall(...)) end

print(("MiXed 09 @[`{"):lower(), ("MiXed 09 @[`{"):upper())
print(("\201\233\0a"):upper():byte(1, -1))
print(("stressed"):reverse(), (""):reverse(), string.reverse(120), string.upper(1e100))

for _, count in ipairs {math.mininteger, -1, 0, 1, 2, 3} do
  print(count, ("ab"):rep(count), ("ab"):rep(count, ", "), (""):rep(count, "-"))
end
for _, count in ipairs {13, 14, 1365, 1366, 5000} do
  local text = ("ab"):rep(count, 0)
  print(#text, text == "ab" .. ("0ab"):rep(count - 1), text:sub(-4), select(2, text:gsub("b0a", "")))
end

try(string.rep, "a")
try(string.rep, "a", 1.5)
try(string.rep, "a", 0, {})
try(string.rep, "a", 1 << 31)
try(string.rep, "", 1 << 30, "ab")
try(string.rep, "abc", math.maxinteger)
try(string.lower)
try(string.upper, nil)
try(string.reverse, true)
