autocmd BufRead,BufNewFile *.mkc set filetype=mkc
autocmd BufRead,BufNewFile *.prism,*.sm,*.pctl set filetype=prism
" Perl and XML have these extensions too, so the text decides.
autocmd BufRead *.pm if search('\<endmodule\>', 'nw') | set filetype=prism | endif
autocmd BufRead *.props,*.csl if search('\%^\_s*<', 'cnw') == 0 | set filetype=prism | endif
