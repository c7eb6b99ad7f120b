(ns updates)

(defn add-order [sums order]
  (-> sums
      (assoc :last (:item order))
      (update :cents (fn [cents] (+ cents (:cents order))))))

(defn work [orders]
  (:cents (reduce add-order {:cents 0 :last ""} orders)))
