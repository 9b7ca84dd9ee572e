; Three jobs share one machine. Can they all be done by time 9, and what about 8.5?
(set-logic QF_LRA)
(declare-const cut Real)
(declare-const weld Real)
(declare-const paint Real)
(declare-const end Real)

(define-fun apart ((a Real) (long_a Real) (b Real) (long_b Real)) Bool
  (or (<= (+ a long_a) b) (<= (+ b long_b) a)))

(assert (and (>= cut 0) (>= weld 1) (>= paint 0)))
(assert (and (apart cut 2 weld 3.5) (apart cut 2 paint 3.5) (apart weld 3.5 paint 3.5)))
(assert (and (<= (+ cut 2) end) (<= (+ weld 3.5) end) (<= (+ paint 3.5) end)))
(assert (<= end 9))
(check-sat)
(get-value (cut weld paint))

(assert (<= end 8.5))
(check-sat)
