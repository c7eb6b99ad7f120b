(ns pipeline)

(defn work [orders]
  (->> orders
       (filter (fn [order] (> (:quantity order) 2)))
       (map (fn [order] (* (:quantity order) (:cents order))))
       (reduce + 0)))
