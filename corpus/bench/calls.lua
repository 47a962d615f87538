-- Recursion, tail calls, multiple results, varargs and protected calls.
local function fibonacci(n)
  if n < 2 then return n end
  return fibonacci(n - 1) + fibonacci(n - 2)
end

local function gcd(a, b)
  if b == 0 then return a end
  return gcd(b, a % b)
end

local function divide(a, b) return a // b, a % b end

local function sum(...)
  local total = 0
  for i = 1, select("#", ...) do total = total + select(i, ...) end
  return total
end

local function risky(n)
  if n % 16 == 0 then error("multiple") end
  return n
end

local total, failures = fibonacci(30), 0
for i = 1, 300000 do
  total = total + gcd(i, 360360) + sum(i, 1, divide(i, 7))
  if not pcall(risky, i) then failures = failures + 1 end
end
print(total, failures)
