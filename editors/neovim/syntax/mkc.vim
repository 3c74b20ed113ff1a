if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "mkc"

syntax keyword mkcStatement const def param generators relations states start action transitions
syntax keyword mkcStatement probability weight
" These are keywords only where a statement starts.
syntax match mkcStatement "\v(^|;\s*)@<=(state|rates?|query|assume)>"
syntax keyword mkcKeyword for in if then else and or not
syntax keyword mkcBoolean true false
syntax match mkcBuiltin "\v<(len|sum|prod|min|max|abs|floor|ceil|sort|reverse|any|all|count|index|set|swap|binomial|factorial|gcd|pow|log|sqrt|exp|cos|sin|root|rootsum|only|nonempty|nonnegative|prob|mean|law|reach|time|total|after|within|during|jump|from|diff|limit|each|extremes|flow|ltl|nexttime|eventually|always|until|transform|discounted|quantile|quasi|decay|given|series|at|solve|maximum|minimum|argmax|argmin|tail|distance|separation|at|solve|maximum|minimum|argmax|argmin)\ze\s*\("
syntax match mkcNumber "\v<\d+(\.\d+)?([eE][-+]?\d+)?"
syntax match mkcOperator "->\|\.\.\|[-+*/%^=<>!]"
syntax match mkcLabel '"[^"]*"'
syntax match mkcComment "\(//\|#\).*" contains=@Spell
syntax region mkcComment start="/\*" end="\*/" contains=@Spell

highlight default link mkcStatement Statement
highlight default link mkcKeyword Keyword
highlight default link mkcBoolean Boolean
highlight default link mkcBuiltin Function
highlight default link mkcNumber Number
highlight default link mkcLabel String
highlight default link mkcOperator Operator
highlight default link mkcComment Comment
