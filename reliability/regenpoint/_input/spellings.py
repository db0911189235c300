"""The words that people use for each column. A column's own name comes first, then the others, best first."""

_WORDS = {
    "Setting": "setting|settings|setting name|option",
    "Parameter": "parameter|parameters|parameter name|param|symbol|input|variable|name",
    "Value": "value|values|default|default value",
    "Description": "description|meaning|label|notes|note|comment|comments",
    "State": "state|states|state name|state id|name",
    "Status": "status|state status|state type|condition",
    "Tags": "tags|tag",
    "From": "from|from state|state from|source|source state|origin",
    "To": "to|to state|state to|target|target state|destination|next state",
    "Rate": "rate|rates|transition rate|rate or time|rate/time|rate or distribution|distribution",
    "Probability": "probability|probabilities|prob|branch probability|chance",
    "Clock": "clock|clocks|clock name|timer",
    "Measure": "measure|measures|measure name|metric|name",
    "Formula": "formula|formulas|expression|definition",
    "Equipment": "equipment|equipment name|asset|asset name|item|component|machine|group|name"
    "|equipment item|item name|component name|machine name|equipment tag|equipment id|asset id|device|tag|tag no"
    "|equipo|équipement|equipement|komponente|aggregat",
    "MTBF": "mtbf|mttf|mean time between failures|mean time to failure|mean time between failure|mean life",
    "Failure rate": "failure rate|failure rates|lambda|λ|failure rate λ|fail rate|fit|fits|fit rate|fpmh"
    "|annual failure rate|afr|ausfallrate|taux de défaillance|tasa de fallos",
    "MTTR": "mttr|mean time to repair|mean repair time|repair time|time to repair|average repair time"
    "|avg repair time|repair duration|mean time to restore|mean time to restoration|repair hours|repair hrs"
    "|reparaturzeit|reparaturdauer|temps de réparation|tiempo de reparación",
    "Units": "units|qty|quantity|installed|units installed|number of units|no of units|count|number"
    "|qty installed|quantity installed|number installed|no installed|installed units|installed qty|installed quantity"
    "|total units|total qty|total installed|unit count|# units|# of units|# installed|no off|number off|how many"
    "|nos|pcs|pieces|anzahl|stück|stückzahl|menge|quantité|qté|cantidad|unidades|uds|aantal",
    "Needed": "needed|required|units needed|units required|min|minimum|min required|qty needed|qty required"
    "|number required|number needed|no required|no needed|quantity required|quantity needed|required units"
    "|required qty|needed units|min running|minimum running|min working|minimum working|minimum required|min needed"
    "|minimum needed|min units|minimum units|needed to run|required to run|must run|# required|# needed|reqd|req'd"
    "|benötigt|davon benötigt|erforderlich|requis|nécessaires|necesarios|requeridos",
    "Full": "full|full output|full capacity|units for full output|needed for full output|duty"
    "|required for full output|duty units|full load units",
    "Standby": "standby|stand by|standby type|standby mode|standby factor|hot/cold|dormancy factor",
    "Fails to start": "fails to start|fail to start|failure to start|start failure|fts|start failure probability"
    "|fail to start probability|probability of failure to start|failure to start probability|fails on demand",
    "Redundancy": "redundancy|sparing|configuration|config|voting|vote|arrangement|architecture|moon|koon|k out of n"
    "|k of n|redundancy type|sparing philosophy|redundanz|redondance|redundancia",
    "Block": "block|blocks|block name",
    "Parts": "parts|members|contains|consists of|made of|part list",
    "Shares": "shares|share|output share|share of output|output shares",
    "Common cause": "common cause|common causes|ccf|common cause failure|common cause group|ccf group|common mode",
    "For": "for|applies to|used for|used by|used in|affects|covers|for equipment|equipment|rows|used on|members",
    "Beta": "beta|beta factor|β|β factor",
    "Spare": "spare|spares|spare part|spare parts|spare name",
    "Stock": "stock|in stock|stock level|on hand|qty in stock|stock qty|stock held|on shelf|qty|quantity",
    "Lead time": "lead time|leadtime|delivery time|order time|resupply time|lead|delivery",
    "Proof test": "proof test|proof tests|test|tests|test name|prooftest",
    "Interval": "interval|test interval|service interval|proof test interval|every|period|pm interval",
    "Hidden": "hidden|hidden share|hidden fraction|undetected|undetected share",
    "First": "first|first test|first at|first test at",
    "Service": "service|services|service name|pm|pm task|planned maintenance|preventive maintenance|overhaul",
    "Duration": "duration|service duration|service time|downtime|takes|time out|outage",
}
SPELLINGS = {column: words.split("|") for column, words in _WORDS.items()}
