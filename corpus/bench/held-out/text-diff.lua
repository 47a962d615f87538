-- diff-match-patch compares the starts of the two texts of its own speed test.
package.path = "google+diff-match-patch/lua/?.lua"
unpack = unpack or table.unpack
bit32 = {} -- Only fuzzy matching needs it.
local dmp = require "diff_match_patch"
dmp.settings{Diff_Timeout = 0}
local function text(number)
  return assert(io.open("google+diff-match-patch/lua/tests/speedtest" .. number .. ".txt")):read(tonumber(arg[1]))
end
local diffs = dmp.diff_main(text(1), text(2), false)
print(#diffs, dmp.diff_levenshtein(diffs))
dmp.diff_cleanupSemantic(diffs)
print(#diffs, #dmp.diff_prettyHtml(diffs))
