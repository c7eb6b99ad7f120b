(ns grouping)

(defn work [orders]
  (->> orders (group-by (fn [order] (:item order))) vals (sort-by count) first count))
