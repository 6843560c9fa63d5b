# English: Japanese, for the page's scripts. These stand before those of reports/i18n/ja/, since a
# tab or a legend needs shorter words than a report.

"{count} h": "{count}時間"
Not in these files. zencho serve shows it.: このファイルには含まれていません。zencho serve で表示できます。
"Cannot be loaded: {why}": "読み込めません: {why}"
Loading…: 読み込み中…

# The headline
All regions are normal: 全領域が平常です
No alarm, but data are lacking: 異常は出ていませんが、データが不足しています
No data for {count} of {total} regions: "{total}領域のうち{count}領域でデータがありません"
The present state is not known: 現在の状況は不明です
No contact with the server since {time}.: "{time} 以降、サーバーと通信できていません。"
The engine has stopped. Its last sign of life was at {time}.: 判定処理が停止しています。最後の稼働確認は {time} です。
"The engine is failing: {why}": "判定処理が失敗しています: {why}"
"The engine is behind: the last assessed hour is {age} old.": 判定処理が遅れています。最後の判定から{age}が経過しました。
This page does not show the present.: この画面は現在の状況を示していません。
"The project cannot be read again: {why}": "プロジェクトを再読み込みできません: {why}"
M{size} in {name} at {time}. The levels below do not include it yet.: "{time}、{name}で M{size} の地震。下のレベルにはまだ反映されていません。"
"Now: {level}, {name}": "現在: {level}、{name}"
"Health alarms: {count}": 障害通知 {count}件
Replay: 再解析
Live: 監視中
The past. Go to now: 過去を表示中。最新へ
out of date: 更新停止
not loaded: 未読込
stale data: データ途絶
no rules: ルールなし
little data: データ不足

# The map and its legend
level: レベル
"index: {name}": "指数: {name}"
all depths: すべて
hide: 表示しない
slip: すべり
detection limit: 検出限界
no data, or stale: データなし・途絶
quick solution: 速報
automatic solution: 自動震源
reviewed solution: 精査済み
blast or other: 発破など
reporting now: 受信中
silent now: 欠測
some channels silent: 一部欠測
station level {level}: レベル{level}
level not known: レベル不明
mm of rain in 24 h: 24時間雨量 (mm)
"{rain} mm of rain in 24 h": 24時間雨量 {rain} mm
slip detected: すべりを検出
Slip detected, Mw {mw}: すべりを検出、Mw {mw}
Detection limit Mw {mw}: 検出限界 Mw {mw}
"{depth} km deep": 深さ {depth} km
"Coast: GSHHG": "海岸線: GSHHG"
Hypocentres: 震源
"The layer {file} cannot be read: {why}": "レイヤー {file} を読めません: {why}"
top of the slab: スラブ上面
observed: 観測値
modelled: 計算値
"{time} a second": 毎秒{time}
Pause: 停止
Play: 再生

# The lists
Regions: 領域
Incidents: 異常事象
Earthquakes: 地震
Stations: 観測点
any size: すべての規模
newest on the map: 表示期間の新しい順
largest on the map: 表示期間の大きい順
largest of all time: 全期間の大きい順
Not yet acknowledged: 未確認
A stale rule waits for your decision: データの途絶えたルールが判断を待っています
There are more. Search to narrow them down.: 続きがあります。検索で絞り込んでください。
still open: 継続中
Open report: 報告書
"{shown} shown of {count}": "{count}件中 {shown}件を表示"
Nothing matches.: 該当するものはありません。

# The panels
Incident report: 異常事象報告書
since {time}: "{time} から"
"{known} of {count} rules have data": "{count}件のルールのうち{known}件が判定可能"
slip in the last 7 days: 7日以内にすべり
needs {bound}: 条件は {bound}
fault model, top edge heavy: 断層モデル（太線は上端）
observed offset: 変位の観測値
modelled offset: 変位の計算値
Why it is so: 根拠
Anomaly indices: 異常指数
The other rules: その他のルール
What is nearest to changing it: レベルの変化に最も近い条件
Levels that are set: 成立しているレベル
Its stations: 観測点
Its channels: チャンネル
The regions that it watches: 対象の領域
as measured: 観測値
after corrections: 補正後
Each plot but that of rain shows the change since its first value.: 雨量以外のグラフは、最初の値からの変化を示します。
firing now: 成立中
not firing: 不成立
firing, veto unchecked: 成立中（除外条件は未確認）
"kept: it was met lately": 保持中（直近に成立）
"stale: its data have stopped": データ途絶のため維持
As it was when the level rose, at {time}: レベルが上がった {time} 時点の内訳
Harmless causes that are known: 既知の誤検知の要因
No rule can be decided, so this is not an all-clear.: どのルールも判定できません。異常がないという意味ではありません。
No rule is firing.: 成立しているルールはありません。
No rule is firing. The level stays until its release has held long enough.: 成立しているルールはありません。解除条件が所定の時間続くまで、レベルは維持されます。
"To {level}, if this fires: {rules}": "次が成立すれば{level}へ: {rules}"
"To {level}, if this stops: {rules}": "次が不成立になれば{level}へ: {rules}"
To {level}, when the hold has run out: 保持時間が過ぎれば{level}へ
Its release has held for {done} of {hold} h.: 解除条件は、必要な{hold}時間のうち{done}時間続いています。
The project no longer has this region.: この領域は現在のプロジェクトにはありません。
The plots show today's rules and regions.: グラフは現在のルールと領域によるものです。

# Decisions
Acknowledge: 確認する
Confirm the level: レベルを承認
Reject the level: レベルを却下
End this firing: 成立を解除
Exclude: 除外する
Acknowledged by {name} at {time}: "{time} に {name} が確認"
This records that you have seen it, and stops the reminders. The level stays as it is.: 確認したことを記録し、再通知を止めます。レベルは変わりません。
The level is no longer only proposed, and its public messages are sent.: レベルが確定し、外部向けの通知が送信されます。
It is not proposed again until its condition has ended.: 条件がいったん解消するまで、再び提案されることはありません。
The rule has no data. It stops firing from the next hour, on your word.: このルールにはデータがありません。あなたの判断により、次の正時から不成立になります。
These samples no longer count, from the next hour assessed. Stored hours stay as they are.: 次の判定から、この期間のデータを使いません。保存済みの判定は変わりません。
"The server has not accepted it: {why}": "サーバーに受け付けられませんでした: {why}"

# Kinds of channel
strain: ひずみ
areal strain: 面積ひずみ
volume strain: 体積ひずみ
tilt: 傾斜
radon: ラドン
water level: 地下水位
displacement: 変位
distance: 基線長
pressure: 気圧
rain: 降水量
temperature: 温度
geomagnetic: 地磁気
seismometer: 地震計

# The section
the deepest region: 最も深い領域まで

# The tree of an explanation
when: 成立条件
unless: 除外条件
release: 解除条件
all of: 次のすべて
any of: 次のいずれか
