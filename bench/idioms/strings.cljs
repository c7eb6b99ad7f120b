(ns strings)

(defn work [orders]
  (let [lines (mapv (fn [order] (str (.toUpperCase (:item order)) ":" (:quantity order))) orders)]
    (count (.join lines ","))))
