vim.bo.commentstring = "// %s"
vim.b.undo_ftplugin = "setlocal commentstring<"

require("mkc").attach(vim.api.nvim_get_current_buf())
