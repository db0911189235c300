"""The stationary vector of an irreducible chain.

All direct methods here are the elimination of Grassmann, Taksar and Heyman (GTH). It takes each
pivot as the sum of the flows out of a state and so never subtracts: every entry of the result has
full relative accuracy, however small it is. Where elimination would fill the memory, an iteration
takes over, and proves the same of its result or gives up.
"""
