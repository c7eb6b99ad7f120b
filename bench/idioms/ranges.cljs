(ns ranges)

(defn work [orders]
  (->> (range (count orders))
       (filter odd?)
       (mapcat (fn [i] [i (inc i)]))
       (take 300)
       vec
       count))
