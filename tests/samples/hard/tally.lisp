(defpackage :tally (:use :cl))
(in-package :tally)

(defparameter *limit* (* 4 8))
(defparameter *rules* '((+ 1 2) (> a b)))

(defmacro twice (form)
  `(progn ,form (+ 1 1)))

(defun score (hits misses &optional (bonus 0))
  "Scores a round."
  (declare (type (and integer (not null)) hits))
  (let ((total (+ hits bonus 1))
        (share (/ hits (1+ misses))))
    (when (and (> total *limit*) (not (zerop misses)) share)
      (decf total 2)
      (setf share (mod total 3)))
    (typecase share
      ((or float ratio) (incf total))
      (t nil))
    (dolist (n (quote ((- 1 2))))
      (print n))
    (cond ((<= 0 total 10) (- total))
          ((eq share :none) 0)
          (t (if (= total share) t (loop for i below total when (> i 2) sum (* i 2)))))))
