-- Building, slicing, formatting, searching and replacing text.
local words = {}
for i = 1, 2000 do
  words[i] = string.char(97 + i % 26, 97 + i * 7 % 26):rep(1 + i % 3) .. i % 50
end
local text = table.concat(words, " ")

local total = 0
for round = 1, 60 do
  local counts = {}
  for letters, digits in text:gmatch("(%a+)(%d+)") do
    counts[letters] = (counts[letters] or 0) + tonumber(digits)
  end
  total = total + #text:gsub("%d+", function(digits) return "<" .. digits .. ">" end)
  total = total + #text:gsub("%s+", ", "):upper() + (text:find("zt25", 1, true) or 0)
  for i = 1, #text, 3 do
    if text:sub(i, i) == " " then total = total + text:byte(i + 1) end
  end
  for i, word in ipairs(words) do
    local line = ("%4d %s=%.2f"):format(i, word, counts[word:match("^%a+")] / round)
    total = total + #(line .. "\n" .. tostring(i))
  end
end
print(total)
