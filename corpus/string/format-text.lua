-- format: %s, %c, %q, %p and malformed directives.
local function try(...) print(pcall(...)) end

print(("%s %s %s %s %s 100%%"):format("a", 1, 2.0, nil, true, "unused"))
print(("[%5s][%-5s][%.2s][%5.1s][%.s][%2s]"):format("abc", "abc", "abc", "abc", "abc", "abc"))
print(("%s\0%c"):format("a\0b", 0) == "a\0b\0\0", #("%5s"):format(("x"):rep(200)))
print(("[%c][%3c][%-3c][%c]"):format(65, 66, 67, 256 + 68))
local named = setmetatable({}, {__tostring = function() return ("%s!"):format("named") end})
print(("<%s|%8s>"):format(named, named))

for _, value in ipairs {
  "", "plain", "\"\\\n", "\0\r\t\127", "\0001\r2", "é", 7, math.mininteger, 0.1, -0.0, 1e308,
  math.huge, -math.huge, true, false,
} do
  local source = ("%q"):format(value)
  local back = load("return " .. source)()
  print(source, back == value, math.type(back) == math.type(value))
end
print(("%q %q"):format(nil, 0 / 0))

local object = {}
print(("%p|%8p|%-8p|"):format(1, nil, true))
print("table: " .. ("%p"):format(object) == tostring(object), ("%p"):format(print) == "(null)")

for _, format in ipairs {
  "%", "%y", "%F", "%ld", "%5", "%5%", "%100d", "%.100f", "%#d", "%+u", "% x", "%05s", "%.1c", "%.1p",
  "%5-d", "%1.2.3f", "%5q", "%" .. ("0"):rep(20) .. "d", "%" .. ("0"):rep(21) .. "d", "%d %d",
} do try(string.format, format, 1) end
for _, format in ipairs {"%#d", "%100f", "%100a", "%#c", "%q"} do try(string.format, format, {}) end
try(string.format)
try(string.format, "%")
try(string.format, "%d", 1.5)
try(string.format, "%5s", "a\0")
try(string.format, "%s", setmetatable({}, {__tostring = function() end}))
