// The .mkc language, version 1.
//
// No keyword that opens a statement can stand inside one, so a file is cut into statements before it is
// parsed, and an error in one statement never hides the next. Every choice needs one token of lookahead.
//
// The keywords after WEIGHT are not reserved. `tokenize` makes them names, unless they follow a semicolon.
grammar Mkc;

statement
    : ( (CONST | PROBABILITY | WEIGHT | RATE | QUERY) definition (COMMA definition)*
      | DEF function (COMMA function)*
      | STATE pattern
      | (PARAM | GENERATORS) reference (COMMA reference)*
      | RELATIONS relation (COMMA relation)*
      | (STATES | START | ASSUME) expression (COMMA expression)*
      | ACTION action (COMMA action)*
      | (TRANSITIONS | RATES) transition (COMMA transition)*
      ) clauses? SEMICOLON
    ;

// On the command line: the values of -D and --at, that of --path, and a question.
bindings : definition (COMMA definition)* SEMICOLON ;
path     : word SEMICOLON ;
question : expression SEMICOLON ;

definition : reference EQUALS expression ;
function   : reference (LPAREN (NAME (COMMA NAME)*)? RPAREN)? EQUALS expression ;
reference  : NAME subscript? ;
action     : reference COLON (NAME ARROW expression | LBRACE (arrow (COMMA arrow)*)? RBRACE) ;
transition : arrow COLON expression ;
arrow      : expression ARROW expression ;

clauses : (loop | filter)+ ;
loop    : FOR pattern IN expression ;
filter  : IF expression ;
pattern : NAME | LBRACKET pattern (COMMA pattern)* RBRACKET ;

relation : word (EQUALS word)+ ;
word     : factor (STAR? factor)* ;
factor   : (reference | NUMBER | LPAREN word RPAREN) (CARET exponent)? ;
exponent : MINUS? (reference | NUMBER | LPAREN expression RPAREN) ;

// From loosest to tightest. A chain of operators is one flat node, so its length costs no stack.
expression  : IF expression THEN expression ELSE expression | disjunction ;
disjunction : conjunction (OR conjunction)* ;
conjunction : negation (AND negation)* ;
negation    : NOT negation | comparison ;
comparison  : range ((COMPARE | IN) range)* ;
range       : sum (DOTS sum)? ;
sum         : product ((PLUS | MINUS | JOIN) product)* ;
product     : unary ((STAR | SLASH | PERCENT) unary)* ;
unary       : MINUS unary | postfix (CARET unary)? ;
postfix     : atom (subscript | arguments)* ;
subscript   : LBRACKET expression (COMMA expression)* RBRACKET ;
arguments   : LPAREN (expression (COMMA expression)*)? RPAREN ;
atom
    : NUMBER
    | BOOLEAN
    | NAME
    | LABEL
    | LPAREN expression RPAREN
    | LBRACKET (expression (COMMA expression)* clauses?)? RBRACKET
    ;

// These come first and in the order of the enum Keyword.
CONST       : 'const' ;
DEF         : 'def' ;
PARAM       : 'param' ;
GENERATORS  : 'generators' ;
RELATIONS   : 'relations' ;
STATES      : 'states' ;
START       : 'start' ;
ACTION      : 'action' ;
TRANSITIONS : 'transitions' ;
PROBABILITY : 'probability' ;
WEIGHT      : 'weight' ;
STATE       : 'state' ;
RATES       : 'rates' ;
RATE        : 'rate' ;
QUERY       : 'query' ;
ASSUME      : 'assume' ;

FOR     : 'for' ;
IN      : 'in' ;
IF      : 'if' ;
THEN    : 'then' ;
ELSE    : 'else' ;
AND     : 'and' ;
OR      : 'or' ;
NOT     : 'not' ;
BOOLEAN : 'true' | 'false' ;

// ANTLR loads a set in time quadratic in its ranges, which shows in a short run. So a letter is given by what
// it is not, which takes fewer than \p{L}, and in four stretches of the code points.
fragment LETTER
    : ~[\u1000-\u{10FFFF}\p{N}\p{P}\p{S}\p{Z}\p{Cc}\p{Cf}\p{Co}]
    | ~[\u0000-\u0FFF\u3000-\u{10FFFF}\p{N}\p{P}\p{S}\p{Z}\p{Cc}\p{Cf}\p{Co}]
    | ~[\u0000-\u2FFF\u{11000}-\u{10FFFF}\p{N}\p{P}\p{S}\p{Z}\p{Cc}\p{Cf}\p{Co}]
    | ~[\u0000-\u{10FFF}\p{N}\p{P}\p{S}\p{Z}\p{Cc}\p{Cf}\p{Co}]
    ;

NAME   : (LETTER | '_') (LETTER | [\p{Nd}_])* ;
NUMBER : ([0-9]+ ('.' [0-9]+)? | '.' [0-9]+) ([eE] [+\-]? [0-9]+)? ;
LABEL  : '"' (~["\r\n] | '""')+ '"' ;

COMPARE   : '==' | '!=' | '<' | '<=' | '>' | '>=' ;
ARROW     : '->' ;
DOTS      : '..' ;
JOIN      : '++' ;
PLUS      : '+' ;
MINUS     : '-' ;
STAR      : '*' ;
SLASH     : '/' ;
PERCENT   : '%' ;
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

COMMENT      : ('//' | '#') ~[\r\n]* | OPEN_COMMENT '*/' ;
OPEN_COMMENT : '/*' (~'*' | '*'+ ~[*/])* '*'* ;
SPACE        : [\p{White_Space}\u200B\uFEFF]+ -> skip ;
UNKNOWN      : . ;
