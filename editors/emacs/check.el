;;; check.el --- hovers and renames through Eglot  -*- lexical-binding: t -*-

;; Eglot connects after the first command, and batch mode runs none.
(run-hooks 'post-command-hook)
(while (not (eglot-current-server)) (accept-process-output nil 0.05))
(search-forward "(")

(let ((shown ""))
  (while (not (string-match-p "normal form" shown))
    (eglot-hover-eldoc-function (lambda (text &rest _) (setq shown text)))
    (set-window-buffer nil (current-buffer))
    (accept-process-output nil 0.2))
  (cl-assert (string-match-p "abab.*normal form .1" shown) t))

(eglot-rename "flip")
(cl-assert (equal (buffer-string) "generators flip, b; relations flip^2 = b^2 = (flip b)^2 = 1;\n") t)
(eglot-shutdown (eglot-current-server))
(message "Emacs %s hovers and renames" emacs-version)
