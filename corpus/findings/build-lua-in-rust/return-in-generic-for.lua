for a in function() return 0 end do return end
