// The PRISM language, for Markov chains, and its properties.
//
// A file is cut into units before it is parsed, so an error in one never hides the next. A unit is a declaration, a
// command or a reward, or what stands in one of the blocks `init` and `system`. Each is given a semicolon at its end.
//
// The rules are in the order of the enum prism::Form.
grammar Prism;

tokens { FUNCTION }

declaration : (constant | formula | label | GLOBAL variable) SEMICOLON ;
inModule    : (variable | command) SEMICOLON ;
inRewards   : reward SEMICOLON ;
inInit      : expression SEMICOLON ;
inSystem    : TEXT? process SEMICOLON ;
renaming    : NAME EQUALS NAME LBRACKET NAME EQUALS NAME (COMMA NAME EQUALS NAME)* RBRACKET SEMICOLON ;
property    : (TEXT COLON)? expression SEMICOLON ;

constant : (CONST (INT | DOUBLE | BOOL | OLD_TYPE)? | OLD_TYPE) NAME (EQUALS expression)? ;
formula  : FORMULA NAME EQUALS expression ;
label    : LABEL TEXT EQUALS expression ;
variable : NAME COLON (LBRACKET expression DOTS expression RBRACKET | BOOL | INT) (INIT expression)? ;
command  : action expression ARROW branch (PLUS branch)* ;
action   : LBRACKET NAME? RBRACKET ;
branch   : update | expression COLON update ;
update   : TRUE | write (AND write)* ;
write    : LPAREN PRIMED EQUALS expression RPAREN ;
reward   : action? expression COLON expression ;

process  : operand (parallel operand)* ;
parallel : TOGETHER | APART | OR LBRACKET NAME (COMMA NAME)* RBRACKET OR ;
operand  : (NAME | TEXT | LPAREN process RPAREN) (hiding | relabel)* ;
hiding   : SLASH LBRACE NAME (COMMA NAME)* RBRACE ;
relabel  : LBRACE NAME ORDER MINUS NAME (COMMA NAME ORDER MINUS NAME)* RBRACE ;

// From loosest to tightest. A path formula parses wherever parentheses do.
path        : step ((UNTIL | R) bound? step)? ;
step        : TEMPORAL bound? step | expression ;
expression  : implication (QUESTION expression COLON expression)? ;
implication : equivalence (IMPLIES implication)? ;
equivalence : disjunction (IFF disjunction)* ;
disjunction : conjunction (OR conjunction)* ;
conjunction : negation (AND negation)* ;
negation    : NOT negation | equality ;
equality    : relation ((EQUALS | DIFFERS) relation)* ;
relation    : sum (ORDER sum)* ;
sum         : product ((PLUS | MINUS) product)* ;
product     : power ((STAR | SLASH) power)* ;
power       : unary (CARET power)? ;
unary       : MINUS unary | atom ;
atom        : INTEGER | DECIMAL | TRUE | FALSE | NAME | TEXT | call | filter | measure | LPAREN path RPAREN ;
call        : (FUNCTION LPAREN | FUNC LPAREN NAME COMMA) expression (COMMA expression)* RPAREN ;
filter      : FILTER LPAREN (NAME | PLUS | AND | OR) COMMA expression (COMMA expression)? RPAREN ;

measure   : ((P | S) threshold LBRACKET path (TOGETHER path)? | R structure? NAME? threshold LBRACKET earning) where? RBRACKET ;
structure : LBRACE expression RBRACE ;
threshold : EQUALS QUESTION | ORDER sum ;
bound     : (ORDER | EQUALS) sum | LBRACKET expression COMMA expression RBRACKET ;
earning   : S | (C | I) bound? | TEMPORAL bound? step ;
where     : LBRACE expression RBRACE (LBRACE NAME RBRACE)* ;

// The words that open or close a unit come first.
CHAIN_TYPE : 'dtmc' | 'probabilistic' | 'ctmc' | 'stochastic' ;
OTHER_TYPE : 'mdp' | 'nondeterministic' | 'pta' | 'pomdp' | 'popta' ;
CONST      : 'const' ;
FORMULA    : 'formula' ;
LABEL      : 'label' ;
GLOBAL     : 'global' ;
MODULE     : 'module' ;
ENDMODULE  : 'endmodule' ;
REWARDS    : 'rewards' ;
ENDREWARDS : 'endrewards' ;
SYSTEM     : 'system' ;
ENDSYSTEM  : 'endsystem' ;
ENDINIT    : 'endinit' ;

INIT     : 'init' ;
OLD_TYPE : 'prob' | 'rate' ;
INT      : 'int' ;
DOUBLE   : 'double' ;
BOOL     : 'bool' ;
TRUE     : 'true' ;
FALSE    : 'false' ;
FUNC     : 'func' ;
FILTER   : 'filter' ;
P        : 'P' | 'Pmin' | 'Pmax' ;
R        : 'R' | 'Rmin' | 'Rmax' ;
S        : 'S' ;
C        : 'C' ;
I        : 'I' ;
TEMPORAL : 'X' | 'F' | 'G' ;
UNTIL    : 'U' | 'W' ;

NAME    : [A-Za-z_] [A-Za-z_0-9]* ;
PRIMED  : NAME '\'' ;
INTEGER : [0-9]+ ;
DECIMAL : ([0-9]* '.')? [0-9]+ ([eE] [+\-]? [0-9]+)? ;
TEXT    : '"' ~["\r\n]* '"' ;

ORDER     : '<' | '<=' | '>' | '>=' ;
IFF       : '<=>' ;
IMPLIES   : '=>' ;
ARROW     : '->' ;
DIFFERS   : '!=' ;
APART     : '|||' ;
TOGETHER  : '||' ;
DOTS      : '..' ;
OR        : '|' ;
AND       : '&' ;
NOT       : '!' ;
QUESTION  : '?' ;
PLUS      : '+' ;
MINUS     : '-' ;
STAR      : '*' ;
SLASH     : '/' ;
CARET     : '^' ;
EQUALS    : '=' ;
COMMA     : ',' ;
COLON     : ':' ;
SEMICOLON : ';' ;
LPAREN    : '(' ;
RPAREN    : ')' ;
LBRACKET  : '[' ;
RBRACKET  : ']' ;
LBRACE    : '{' ;
RBRACE    : '}' ;

COMMENT : '//' ~[\r\n]* -> skip ;
SPACE   : [ \t\r\n\f\u00A0\u200B\uFEFF]+ -> skip ;
UNKNOWN : . ;
