-- load calls its reader only when it needs another byte, and never after a syntax error.
local function pieces(source, size)
  local calls = 0
  local function read()
    calls = calls + 1
    return source:sub((calls - 1) * size + 1, calls * size)
  end
  return read, function() return calls end
end

for _, source in ipairs {
  "return 1 + 2", "x = = 1; more source", "return 1 2 3 4", "x = 'a\\q' .. y", "x = 'open\nmore",
  "x = [==[\r\n]=] ]==] ?  more", "--[[ \n ]] ? more", "x = 1e+x more", "x = .5...6 more", "x = [=x more",
  "x = 'a\\z \r\n \\u{48}\\x41\\65' y y y", "goto a; more = 1", "t = { a b c d }", "x = [[ open",
} do
  for size = 1, 3 do
    local read, calls = pieces(source, size)
    print(select(2, load(read, "=pieces")), calls())
  end
end

local read, calls = pieces("return 'forbidden by the mode'", 1)
print(select(2, load(read, "=pieces", "b")), calls())
print(load(function() return "endless ?" end))
print(#load((pieces("return [[" .. ("long\n"):rep(200) .. "]]", 1)))())

-- Levels of syntax count as C calls under the reader, which bounds readers that call load.
local nested = 0
local function nesting_reader()
  local started = false
  return function()
    if not started then
      started, nested = true, nested + 1
      return "return " .. ("("):rep(50)
    end
    load(nesting_reader())
  end
end
pcall(load, nesting_reader())
print(nested)
