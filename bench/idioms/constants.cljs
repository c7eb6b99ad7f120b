(ns constants)

(defn work [orders]
  (reduce (fn [sum order]
            (let [line {:cents (:cents order) :tags [(:quantity order)]}]
              (+ sum (:cents line) (get (:tags line) 0))))
          0
          orders))
