-- format: every numeric conversion with flags, widths and precisions.
local function row(formats, values)
  for format in formats:gmatch("[^,]+") do
    local cells = {}
    for i, value in ipairs(values) do cells[i] = format:format(value) end
    print(format, table.concat(cells, "|"))
  end
end

row("%d,%i,%5d,%-5d,%05d,%-05d,%+d,% d,%+ d,%.3d,%.0d,%08.3d,%u,%o,%#o,%#.0o,%x,%#X,%#08x,%#.4x",
  {0, 7, -42, 3.0, "16", math.maxinteger, math.mininteger})
row("%f,%.0f,%#.0f,%.2f,%+09.2f,%-9.1f,%.19f,%.25f", {0, -0.0, 0.5, 1.5, 2.5, 0.125, -2.675, 1e-9, 1e15})
row("%e,%.0e,%#.0E,%12.3e,%.20e", {0, 2.5, 25, 9.9999995, -1e100, 5e-324})
row("%g,%.0g,%.3g,%#g,%#.3G,%010g,%.17g", {0, 0.1, 1e-4, 1e-5, 100000, 1e6, 123456.5, 999.5, 999999.5, 2 ^ 63})
row("%a,%A,%.0a,%#.0a,%.1a,%.15a,%+012a", {0, -0.0, 1, 1.5, 1.03125, 1.99, 0.1, 5e-324, 2 ^ -1022})
row("%f,%5e,%+G,%08.2f,%-6a", {math.huge, -math.huge})
print(("%99.99f"):format(-1.7976931348623157e308))
print(("%5.1f"):format(0 / 0):match("nan"))
