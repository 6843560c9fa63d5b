# English: Japanese. Every file of this folder is read, and they may not disagree.

# 注意報 and 警報 are the Japan Meteorological Agency's by law, so the levels avoid those words.
level normal: 平常
level advisory: 注意
level watch: 警戒
level warning: 厳重警戒

index hours: 時間スケール
index days: 日スケール
index weeks: 週スケール
index months: 月スケール
index years: 年スケール

"{count} hours": "{count}時間"
"{count} days": "{count}日間"
"{count} earthquakes": "{count}回"
"{count} events": "{count}回"
"{count} rules": "{count}件"
"{count} incidents": "{count}件"
"{count} regions": "{count}領域"
"{count} stations": "{count}観測点"
"{count} channels": "{count}チャンネル"

unknown: 不明
"true": 真
"false": 偽
none: なし
infinite: 無限大
events: 回

"{level} (proposed)": "{level}（承認待ち）"
Zencho assesses anomalies. It does not predict earthquakes.: Zencho は観測データの異常を評価するものであり、地震を予知するものではありません。
standard deviations: σ

unit y: 年間
unit d: 日間
unit h: 時間
unit min: 分
unit s: 秒
