-- Prints the file type of the buffer, and its first diagnostic.
assert(vim.wait(300000, function() return #vim.diagnostic.get(0) > 0 end, 10), "nothing happened")
io.stdout:write(vim.bo.filetype, ": ", vim.diagnostic.get(0)[1].message, "\n")
vim.cmd("qall!")
