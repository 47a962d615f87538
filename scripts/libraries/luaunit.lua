-- Runs a test suite in which some tests fail on purpose, and prints the report in two formats.
local lu = require "luaunit"

-- The reports show the date and how long they took.
os.clock = function() return 0 end
os.date = function() return "today" end

TestQueue = {}
function TestQueue:setUp() self.items = { "a", "b", "c" } end
function TestQueue:tearDown() self.items = nil end

function TestQueue:testOrder()
  lu.assertEquals(table.remove(self.items, 1), "a")
  lu.assertItemsEquals(self.items, { "c", "b" })
end

function TestQueue:testNumbersAndStrings()
  lu.assertAlmostEquals(math.sqrt(2) ^ 2, 2, 1e-12)
  lu.assertIsMinusZero(-0.0)
  lu.assertIsNaN(0 / 0)
  lu.assertStrMatches(("%5.1f"):format(math.pi), "%s+%d%.%d")
end

function TestQueue:testErrors()
  lu.assertErrorMsgContains("position out of bounds", table.insert, self.items, 9, "x")
  lu.assertErrorMsgEquals({ code = 1 }, error, { code = 1 })
  lu.assertIsCoroutine(coroutine.create(print))
end

function TestQueue:testLongListsDiffer()
  local expected, actual = {}, {}
  for i = 1, 15 do expected[i], actual[i] = i * i, i == 8 and 0.5 or i * i end
  lu.assertEquals(actual, expected)
end

function TestQueue:testTablesDiffer() lu.assertEquals({ a = { 1, "x\n" }, b = true }, { a = { 1 } }) end
function TestQueue:testRaises() return self.missing.field end
function TestQueue:testSkipped() lu.skip("not today") end

for _, format in ipairs { "text", "tap" } do
  print("not successful:", lu.LuaUnit.new():runSuite("--verbose", "--output", format))
end
