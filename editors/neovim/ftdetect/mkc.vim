autocmd BufRead,BufNewFile *.mkc set filetype=mkc
