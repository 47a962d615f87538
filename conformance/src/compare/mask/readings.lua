-- Goes in front of a script, on its first line, to give it a clock and a measure of memory that are
-- the same in every run. With a higher LEVEL, every time, part of a date and memory figure is greater.
-- The first reading prints MARK. The harness fills in the settings, and drops comments and line breaks.
local MARK, LEVEL, RUN = ...
local stdout, time, date, collect, seed = io.stdout, os.time, os.date, collectgarbage, math.randomseed
local floor, readings = math.floor, 0
local start = time {year = date("*t").year + 1 + LEVEL, month = 2 + LEVEL, day = 11 + LEVEL,
  hour = 1 + LEVEL, min = 10 + 10 * LEVEL, sec = 1 + 10 * LEVEL}

local function elapsed()
  if readings == 0 then stdout:write(MARK) end
  readings = readings + 1
  return readings * (0.0001 + 1.2345 * LEVEL)
end

local function now() return start + floor(elapsed()) end

function os.clock() return elapsed() end
function os.time(fields) if fields == nil then return now() end return time(fields) end
function os.date(format, moment) return date(format or "%c", moment or now()) end

local function raised(option, result, ...)
  if option ~= "count" then return result, ... end
  elapsed()
  return result + 1024 * LEVEL, ...
end
function collectgarbage(...) return raised((...), collect(...)) end

-- A seed may come from the clock, and what follows from it is no time.
function math.randomseed(...)
  if readings > 0 then return seed(RUN) end
  return seed(...)
end
