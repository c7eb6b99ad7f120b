(ns seqs)

(defn large [orders] (filter (fn [order] (> (:quantity order) 2)) orders))

(defn totals [orders] (map (fn [order] (* (:quantity order) (:cents order))) orders))

(defn work [orders]
  (reduce + 0 (totals (large orders))))
