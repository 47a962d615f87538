-- lua-csv reads a large table with quoted fields, and all rows are kept.
local csv = dofile("geoffleyland+lua-csv/lua/csv.lua")
local lines = {"id,name,city,note,amount"}
for i = 1, tonumber(arg[1]) do
  lines[i + 1] = ('%d,name %d,city %d,"said ""%d"", then left",%d'):format(i, i, i % 300, i, i % 977)
end
local rows, sum = {}, 0
for fields, positions in csv.openstring(table.concat(lines, "\n") .. "\n", {header = true}):lines() do
  rows[#rows + 1] = {fields, positions}
  sum = sum + tonumber(fields.amount)
end
print(#rows, sum, rows[#rows][1].note)
